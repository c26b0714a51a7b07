"""The dialogs between dropped files and a store. `workspace.importing` decides what they ask.

`flow` leads through the steps. `offer` asks whether the files refresh a store, `dialog` how they are read,
and `questions` for what they lack.
"""
