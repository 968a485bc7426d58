"""The words of the report: its headlines, and what each plot shows."""

# What stands at the top of the page, by the number of sides.
HEADLINES = {
    1: ("mean_velocity", "poleward_speed", "antipoleward_speed"),
    2: ("period", "breathing_period", "separation", "poleward_speed", "antipoleward_speed"),
}

CAPTIONS = {
    "tracks": ("Tracks", "Positions along the spindle axis, against time."),
    "kymograph": ("Kymograph", "Kinetochores and the tips of their microtubules."),
    "variables": (
        "The plugins' variables",
        "Each variable against time, under the tracks. Any faint lines are single tips.",
    ),
    "phase-space": (
        "Force and velocity",
        "Each dot is one kinetochore at one time. Of the mean field, stable branches are solid, "
        "the unstable one is dashed, and arrows mark the jumps between branches.",
    ),
    "dynamic": (
        "The time-dependent theory",
        "The limit of many microtubules, in which tips take time to switch: its path through the "
        "force-velocity plane, and the extensions of attached linkers over all times.",
    ),
    "spectra": (
        "Spectra",
        "Power spectra, with a dotted line at each period that was found, and the autocorrelation "
        "of displacements.",
    ),
    "switches": (
        "Switches",
        "The mean separation around the first switch of a reversal, with its 95 % interval; how "
        "long runs last; and the wait for the second sister. Counts are in brackets.",
    ),
    "distributions": ("Distributions", "Pooled over all times and pairs."),
    "plate": (
        "The plate",
        "One cell seen from a pole, then the size of a pair's moves against its radius, and their "
        "correlation against the distance between pairs. Bands are 95 % intervals over cells.",
    ),
    "anaphase": (
        "Anaphase",
        "One cell's kinetochores, with laggards in black; then the sisters' separation, and when "
        "pairs begin to part. Bands are 95 % intervals over cells.",
    ),
}

CELL_DOTS = (
    "A dot for each cell",
    "The black bar is the mean over cells, with its 95 % interval. An open dot is a cell with a "
    "warning. Each p is the adjusted one, against the first condition.",
)
ANAPHASE_SHEET = (
    "Each cell's anaphase",
    "The kinetochores that could be followed, without the cell's drift and turning. A laggard is "
    "black, and carries its pair's name.",
)
CONTACT_SHEET = (
    "Contact sheet",
    "Each pair's separation along the spindle axis: green where it was analysed, and grey where it "
    "was left out. Black is the median over all pairs, and a red line marks a cut. A cell with a "
    "warning has a red title.",
)
