"""What a program can be asked to do. Each package is one job: its task and its kinds of case."""
