"""Runs a live source for a while, and keeps what it said."""

import asyncio

from streams.sources.files import ReadContext
from streams.sources.live import open_sources


class Follower:
    def __init__(self, names, options, since=None, **settings):
        self.notes, self.problems, self.batches, self.records = [], [], [], []
        context = ReadContext(on_note=self.notes.append, on_problem=self.problems.append, **settings)
        self.source = open_sources(names, options, context, since)

    def run(self, *steps):
        """Each step is a condition to wait for, and is called again and again until it holds."""

        async def collect():
            async for batch in self.source.records():
                self.batches.append(batch)
                self.records += [record for readings in batch for record in readings.records()]

        async def follow():
            task = asyncio.create_task(collect())
            async with asyncio.timeout(30):
                for step in steps:
                    while not step():
                        if task.done():
                            task.result()
                        await asyncio.sleep(0.002)
            task.cancel()

        asyncio.run(follow())

    def noted(self, words):
        return [note for note in self.notes if words in note]


def do(action, *arguments):
    """A step that acts once."""
    return lambda: action(*arguments) or True
