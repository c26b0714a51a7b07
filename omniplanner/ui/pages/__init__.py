"""One package for each page of the window. A page is handed the session, and never knows the shell."""
