"""`rank`: several models, each fitted to half of a cell's pairs and scored on the other half."""
