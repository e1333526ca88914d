"""The steps of a run, in order, without Prefect. The flows run the same pipeline with tasks for steps."""
