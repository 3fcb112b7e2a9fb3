"""`kijun`, held to what Japanese Windows allows: python -X warn_default_encoding -m tests.windows.simulated"""

import asyncio
import os
import re
import signal
import sys
import warnings

MISSING_MODULES = "fcntl grp pwd resource termios tty pty faust mode"
MISSING_NAMES = {
    signal: "SIGHUP SIGKILL SIGQUIT SIGPIPE SIGALRM SIGUSR1 SIGUSR2 alarm setitimer pthread_sigmask",
    os: "fork setsid killpg getuid geteuid fchmod lockf pread pwrite mkfifo sched_getaffinity O_DIRECTORY",
}
CTRL_BREAK = signal.SIGUSR1


def no_signal_handlers(*_):
    raise NotImplementedError


def guard_files(event, arguments, held=set()):  # noqa: B006 (it is the hook's memory)
    if event == "open" and isinstance(path := arguments[0], str | os.PathLike):
        path = os.fspath(path)
        if path.startswith("/dev/") and path != os.devnull:
            raise FileNotFoundError(2, "Windows has no such device", path)
        if re.search('[<>:"|?*]', path):
            raise OSError(22, "Windows does not allow the name", path)
    # A scanner has every file open the first time that it is to be replaced.
    if event == "os.rename" and os.path.isfile(path := os.fspath(arguments[1])):  # noqa: PTH113
        held ^= {path}
        if path in held and not path.endswith(".pyc"):
            raise PermissionError(13, "Another process has the file open", path)


def main():
    sys.modules.update(dict.fromkeys(MISSING_MODULES.split()))
    for module, names in MISSING_NAMES.items():
        for name in names.split():
            vars(module).pop(name, None)
    signal.SIGBREAK = CTRL_BREAK
    asyncio.SelectorEventLoop.add_signal_handler = no_signal_handlers
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="cp932", errors="strict", newline="\r\n")
    warnings.simplefilter("ignore", EncodingWarning)
    warnings.filterwarnings("error", category=EncodingWarning, module="criteria|streams")
    sys.addaudithook(guard_files)

    from streams.cli import main as kijun

    kijun(prog_name="kijun")


if __name__ == "__main__":
    main()
