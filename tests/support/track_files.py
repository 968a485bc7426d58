"""Known sister tracks, and files that hold them in each tracker's layout."""

import numpy as np

INTERVAL = 2.0


def oscillating(pairs=3, frames=60, seed=0, noise=0.0):
    """Positions (pair, frame, side) in µm with a period of 80 s, centred on zero, left first."""
    random = np.random.default_rng(seed)
    phase = 2 * np.pi * (INTERVAL * np.arange(frames) / 80 + random.random((pairs, 1)))
    centre, half = 0.6 * np.sin(phase), 0.55 + 0.06 * np.sin(2 * phase)
    position = np.stack([centre - half, centre + half], axis=-1)
    position += noise * random.standard_normal(position.shape)
    return position - position.mean()


def in_space(position, axis=(1.0, 0.0, 0.0), origin=(0.0, 0.0, 0.0)):
    """The same in 3-D, (pair, frame, side, coordinate), with the pairs spread over the plate."""
    axis = np.array(axis) / np.linalg.norm(axis)
    across = np.cross(axis, (0.0, 0.0, 1.0))
    spread = np.linspace(-3, 3, len(position))[:, None, None, None]
    return position[..., None] * axis + spread * across + np.array(origin)


def write(path, header, rows, delimiter=",", encoding="utf-8"):
    lines = [*header, *(delimiter.join(map(str, row)) for row in rows)]
    path.write_text("\n".join(lines) + "\n", encoding=encoding)
    return path


def spots(points):
    """(pair, side, frame, coordinates) for each point, track by track."""
    for pair, side, frame in np.ndindex(points.shape[0], 2, points.shape[1]):
        yield pair, side, frame, points[pair, frame, side].tolist()


KIT_HEADER = "Position_1,Position_2,Position_3,Amplitude_1,Frame,Time,SisterPairID,SisterID,movieID"


def kit_rows(points, interval=INTERVAL, movie=4):
    """KiT's rows. As in its files, SisterID does not tell the side."""
    return [
        [
            *xyz,
            "NaN+0i",
            frame + 1,
            round(frame * interval, 6),
            pair + 1,
            1 + (side + pair) % 2,
            movie,
        ]
        for pair, side, frame, xyz in spots(points)
    ]


def write_kit(path, position, interval=INTERVAL):
    return write(path, [KIT_HEADER], kit_rows(in_space(position), interval))


def trackmate_rows(points):
    return [
        [f"ID{n}", 2 * pair + side, 5.0, *xyz, frame * INTERVAL, frame]
        for n, (pair, side, frame, xyz) in enumerate(spots(points))
    ]


def trackmate_header(length="micron", time="sec"):
    return [
        "LABEL,TRACK_ID,QUALITY,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME",
        "Label,Track ID,Quality,X,Y,Z,T,Frame",
        "Label,Track ID,Quality,X,Y,Z,T,Frame",
        f",,(quality),({length}),({length}),({length}),({time}),",
    ]


def long_rows(position):
    """Rows of pair, sister, time, position."""
    return [[pair, "AB"[side], frame * INTERVAL, x] for pair, side, frame, x in spots(position)]


LONG_HEADER = "pair,sister,time (s),x (µm)"
