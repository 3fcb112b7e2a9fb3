"""Runs a live source for a while, and keeps what it said."""

import asyncio

from criteria.records.notice_wire import notice_record
from criteria.records.readings import Readings
from streams.sources.files import ReadContext
from streams.sources.live import open_sources


class Follower:
    def __init__(self, names, options, since=None, ruleset=None, **settings):
        self.notes, self.problems, self.batches, self.records = [], [], [], []
        context = ReadContext(on_note=self.notes.append, on_problem=self.problems.append, **settings)
        if ruleset:
            context.adopt(ruleset)
        self.source = open_sources(names, options, context, since, ruleset=ruleset)

    def run(self, *steps):
        """Each step is a condition to wait for, and is called again and again until it holds."""

        async def collect():
            async for batch in self.source.records():
                self.batches.append(batch)
                for each in batch:
                    self.records += each.records() if isinstance(each, Readings) else [notice_record(each)]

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
