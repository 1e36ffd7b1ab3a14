"""What a frame says, as a typed value: a file for each kind of squitter and each register."""
