"""The command line: each command parses, calls one public function and prints.

An option that is named as that function's argument goes to it unchanged, in `**arguments`.
"""
