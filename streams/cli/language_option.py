"""The language of the alerts that people read, in a table or in chat."""

import click

from streams.outputs.formats.phrases import LANGUAGES

# Passes one argument, `language: Language`.
language_option = click.option(
    "--language",
    "--lang",
    type=click.Choice(list(LANGUAGES), case_sensitive=False),
    default="en",
    show_default=True,
    callback=lambda context, option, code: LANGUAGES[code],
    help="The language of alerts in a table and in chat.",
)
