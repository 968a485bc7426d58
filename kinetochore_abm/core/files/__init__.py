"""Files: reading text, writing whole, locks and the cache."""
