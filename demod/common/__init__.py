"""What both halves use: the burst that passes between them, and arithmetic."""
