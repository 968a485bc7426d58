"""The built-in plugins. They arrive by entry point, exactly as anybody else's do."""
