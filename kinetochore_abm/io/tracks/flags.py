"""The fixed words by which notes say what was found in a cell."""

FLAGS = (
    *("anaphase", "anaphase_brief", "anaphase_kept", "anaphase_lost", "askew_pair", "auto_paired"),
    *("brief_metaphase", "copy", "crossing", "early_anaphase", "jump", "laggard"),
    *("most_pairs_dropped", "most_tracks_unpaired", "no_common_axis", "odd_separation"),
    *("partial_window", "placeholder", "plate_subtracted", "poles", "poles_kept"),
    *("presence_waived", "resampled", "stage_jump", "stray_spot", "stretch", "swap"),
    *("uncalibrated_time", "unsure_pair", "warning"),
)
