"""What to say of a file that cannot be opened, whatever its format."""

DAMAGED = "This file is damaged or cut off (truncated). Export, save or download it again."
LOCKED = "This file is protected by a password. Open it, and save a copy without a password."
