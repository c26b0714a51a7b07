"""What must be asked before some files become a store, or join one.

`survey` looks at the files, with what the store knows of their layouts, and tells whether a guess needs
confirming. `gaps` finds the settings that the files leave unsaid, and puts the answers in.
"""
