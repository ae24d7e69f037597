"""Unattended work: the watch folder and the batch, over one worker path."""
