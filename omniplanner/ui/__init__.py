"""The window. Everything here is private API, and no other package imports Qt.

A feature is a package with `install(window)`, called from `features.install`. That runs before the first
screen, so it imports nothing heavy (numba, scipy, the readers and writers, `plot`) and registers factories.

The model: `window.session` (`session.Session`)
    Read `store`, `layers`, `today`, `products`, `refused`, `lines`, `problems`, `errors(sku)`, `warnings(sku)`.
    Change the store only through `change(store, "name for Undo")` or `type_in(skus, key, value)`; the plan
    follows by itself, and keeps each line whose product is unchanged. Signals: `opened`, `store_changed`
    (at once, also on undo), `plan_changed`, `replanned`, `problems_changed`. While `stale`, the lines are from
    before a wide change: whatever acts on the plan goes through `when_settled(call)` and takes `plan()`.
    `report(topic, problems)` lists problems. `tell(text, tone, action)` and `complain(text)` show a message.
    Overrides, minimums and the budget are applied in a job after every change. `lines` and `plan()` include
    them, `own_lines` does not, and `final` says what they did.
    Every change is saved by `window.opener.saver`. `new_order_number()` never repeats itself.

Background work: `session.jobs.start(title, work, done, failed=, lane=)`
    `work(job)` runs in a thread and gets a `Progress`; `job.post(call, ...)` hands over partial results. A
    title shows in the status bar with Cancel. A `UserError` is a message, anything else the crash dialog.
    Pass `writes=True` for a file that the manager waits for, so that closing asks first.

Places to plug in
    page           `window.pages.add(title, icon, factory)`, `.go_to(title)`; the icons are in `icons`
    menu entry     `window.add_action(menu, text, call, keys)`; `widgets.action_button` makes its button
    detail tab     `window.plan_page.detail.add_tab(title, factory, at)`, with a `detail.tab.DetailTab`, or a
                   `ComputedTab` for content that takes a job. Only the tab in front is built and updated
    table column   `window.plan_page.table.add_column(GridColumn(...), after=key)`. `plan.columns.line_column`
                   makes one from each `Line`, and `edit=` makes it editable
    plan page      `.filters.add_view(title, test)`, `.tools` (buttons), `.notices` (banners),
                   `.commands.context` (a row's menu), `.show_product(sku, key)`, `.table.selected`
    banner         `window.pages.notices`, above every page, with a `keeping.banner.Banner`
    opening        `window.opener.open_files(paths)` takes every file, however it came, and `.adopt(store, ...)`
                   shows a store. `.refresher.refresh()` reads its files again; `may_leave()` waits for saving
    life cycle     `window.built`, `window.closing`; `preferences.recall` and `remember`; `folders`

Parts to build with
    `grid_view.Grid` (any table: sorting, editing, copying), `widgets` (labels, buttons, rows, `Figure`,
    `EmptyState`), `dialogs` (`Dialog`, `confirm`, file dialogs), `plot.Plot` (hover, save as picture),
    `theme.colour(role)`, `stylesheet`, `formats`, `exporting.announce_file`.

Users' text is never markup: show it with `widgets.label`, `formats.tooltip` and `formats.caption`.
"""
