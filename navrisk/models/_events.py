"""The events of a barrier timeline, for the model and for the file that feeds it."""

STEPS = ("failure", "barrier_lost", "barrier_restored", "repair")  # these take no value
MEASURED = ("failure_probability", "effectiveness")  # these take one from 0 to 1
EVENTS = (*STEPS, *MEASURED, "weight", "load")
