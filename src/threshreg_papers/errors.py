"""The pipeline's one error."""


class PipelineError(Exception):
    """A cause that the user can mend. A job prints it without a traceback."""
