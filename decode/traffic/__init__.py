"""The rules that need other aircraft, as one stage that is given plain reports."""
