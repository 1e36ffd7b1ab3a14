"""Where an aircraft will be, as plain functions of its motion. For study, not for control."""
