"""The parts that pages are built from: grids, plots, forms, dialogs, banners and the theme."""
