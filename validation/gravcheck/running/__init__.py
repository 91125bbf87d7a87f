"""Running cases: the runner, its workers, and the record of the machine."""
