"""The measured data, and a run made to look like them."""
