"""The kinds of a chromosome's attachment, which the model records and the analysis counts."""

ATTACHMENTS = ("amphitelic", "merotelic", "syntelic", "monotelic", "unattached", "reversed")
"""A trajectory holds each kind as its number here, so the order stays."""
AMPHITELIC, MEROTELIC, SYNTELIC, MONOTELIC, UNATTACHED, REVERSED = range(len(ATTACHMENTS))
