"""The application, its window, menus, navigation, first screen, help and crash report."""
