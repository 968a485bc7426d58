"""From a file of any format to one table, and what each of its columns holds."""
