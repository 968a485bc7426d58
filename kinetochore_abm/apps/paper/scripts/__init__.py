"""A script for each figure, table or claim.

We had the paper's text and captions, but not its pictures or its supplement, so the panels are laid
out differently. Where a caption gives no value, the script's is ours, and the script says so.
"""
