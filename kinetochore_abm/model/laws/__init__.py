"""The plugin interface, the base laws, and their sum."""
