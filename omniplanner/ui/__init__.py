"""The window. It draws and asks, and decides nothing that the command line would need.

Everything here is private API, and no other package imports Qt. Each room imports only those below it:

    shell          the application, main window, menus, rail of pages, banners, first screen and help
    pages          plan, orders, floor, store and track_record, each handed the session
    what_if        the What if dialog
    product_panel  the selected product, with one module for each tab
    files          opening, importing, autosave, backups, refresh, export and printing
    widgets        grids, plots, forms, dialogs, banners and the theme
    state          the session, background jobs, undo and preferences

Start with `state.session.Session`, the one model that every page reads and changes, and with
`shell.window.MainWindow`, which builds the parts and connects them. A part that needs something from a room
above it has a signal, or takes a function.

To add
    a page          a member of `pages.Page`, its icon in `shell.navigation`, a case in `MainWindow._build_page`
    a page's tab    a member of `pages.OrdersTab`, `FloorTab` or `StoreTab`, and its widget in `page.py`
    a menu entry    a line in `shell.menus`. One that acts on the selected products is in `pages.plan.commands`
    a product tab   a member of `product_panel.panel.Tab`, a case in `ProductPanel._build`, and a `ProductTab`,
                    or a `ComputedTab` for content that takes a job
    a table column  an entry in `pages.plan.columns`; a view of the table is a `pages.plan.filters.View`
    a banner        a `Banner` in `shell.notices` if it holds for every page, else on its page
    slow work       `session.jobs.start(title, work, done, lane=Lane...)`. `work` runs in a thread and touches
                    no widget. `widgets.page_updates.PageUpdater` does this for a page's whole content

Parts to build with, in `widgets`
    `grid_view.Grid` (any table, with `grid.Grouping` for headings and totals),
    `basic` (labels, buttons, rows and columns with `Grow`, `Figure`, `EmptyState`), `page_parts`,
    `forms.Form`, `dialogs`, `plot.Plot`, `actions.action`, `theme.colour(role)`, `stylesheet` and `formats`.

Rules
    The first screen loads nothing heavy: numba, scipy, pyqtgraph, the readers and the writers are imported
    inside the function that first needs them.
    Users' text is never markup: show it with `basic.label`, `formats.tooltip` and `formats.caption`.
    Pages, tabs, menus, views and lanes are named by enums. No logic rests on a label.
"""
