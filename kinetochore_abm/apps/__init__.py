"""What people drive: the command line, the explorer, and the paper's figures."""
