"""What moves: feeds in, Faust agents, outputs and the command line."""
