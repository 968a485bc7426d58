"""`rank`: several models, each fitted to half of a cell's pairs and scored on the other half.

The split is random, and each half is fitted once and scored once. So more parameters help only if
they predict better. A score is the RMS error over the features, in units of the sampling error of
half a cell, so a right model scores about 1. Each model also simulates cells of its own, with the
values that were fitted to the real ones, and the ranking is repeated on those.
"""
