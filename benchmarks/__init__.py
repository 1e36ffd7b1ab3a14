"""What is measured is a command as a user starts it, so none is forked."""

import os

os.environ["FRESH_PROCESSES"] = "1"
