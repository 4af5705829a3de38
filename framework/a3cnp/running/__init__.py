"""Driving a session: the engine, runs and replays, and the output folder."""
