"""What is known of each aircraft, and what to believe of each new frame."""
