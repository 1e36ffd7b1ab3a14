"""What a frame says: a file for each kind of squitter and each register, with its fields."""
