"""The `csopt` command."""

import io
import sys
import warnings
from typing import Any

import click

from csopt.cli import plan, reproduce, sweep
from csopt.errors import InputError


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: click.echo(f"Note: {message}", err=True)
                return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(str(error)) from None


@click.group(cls=_Commands, commands=[reproduce.reproduce, sweep.sweep, plan.plan])
@click.version_option(package_name="csopt")
def main() -> None:
    """Shelf space and replenishment in convenience stores, after Yoon and Park (2014)."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console in a Western code page cannot show Korean names
        sys.stdout.reconfigure(errors="backslashreplace")
