"""Finding a scenario's plugins, and catching their authors' mistakes."""
