"""The command line. Commands import what they need when they run, so that --help is quick."""

import io
import logging
import os
import signal
import sys
import traceback
from typing import Any

import click

from a3cnp.cli.audit import audit
from a3cnp.cli.bound import bound
from a3cnp.cli.init import init
from a3cnp.cli.plugins import plugins
from a3cnp.cli.replay import replay
from a3cnp.cli.review import review
from a3cnp.cli.run import run
from a3cnp.cli.sweep import sweep
from a3cnp.errors import InputError, PluginError


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + record.getMessage(), file=sys.stderr, flush=True)


class _Commands(click.Group):
    """Turns each way of failing into one message and its exit status."""

    def invoke(self, context: click.Context) -> Any:
        log, messages = logging.getLogger("a3cnp"), _Messages()
        log.addHandler(messages)
        level = log.level
        log.setLevel(logging.INFO)
        try:
            return super().invoke(context)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            context.exit(2)
        except PluginError as error:
            if os.environ.get("A3CNP_TRACEBACK"):
                raise
            click.echo(f"A plugin failed. {error}", err=True)
            context.exit(1)
        except KeyboardInterrupt:
            context.exit(130)
        except Exception as error:
            if os.environ.get("A3CNP_TRACEBACK"):
                raise
            failure = "".join(traceback.format_exception_only(error))
            click.echo(f"Failed: {failure}Set A3CNP_TRACEBACK=1 to see where.", err=True)
            context.exit(1)
        finally:
            log.removeHandler(messages)
            log.setLevel(level)


@click.group(
    cls=_Commands,
    commands=[init, run, review, audit, replay, sweep, bound, plugins],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="a3cnp")
def a3cnp() -> None:
    """Group items by asking noisy judges whether two are the same."""


def main() -> None:
    # A polite kill ends a run as Ctrl-C does, also in a background job, which starts deaf to that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT))
    # An id that the terminal's encoding lacks must not cost the result.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    a3cnp(prog_name="a3cnp")
