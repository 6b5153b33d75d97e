"""The engine's interface to the web app and the commands. It is not public, and may change.

The app imports these modules, `engine`, `engine.errors`, `engine.result` and `engine.manifest`, and nothing
else of the engine. The modules hold no code. They are apart so that a process loads only what it uses.
"""
