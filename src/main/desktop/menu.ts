import { Menu, type MenuItemConstructorOptions } from 'electron'
import { MENUS, type MenuItem } from '@shared/api/host'

const isMac = process.platform === 'darwin'
const SEPARATOR: MenuItemConstructorOptions = { type: 'separator' }

// The page handles keys itself, the same way in Electron and in a browser, so the menu only shows them.
const role = (name: MenuItemConstructorOptions['role']) => ({ role: name, registerAccelerator: false })

const BEFORE: Partial<Record<string, MenuItemConstructorOptions[]>> = {
  Edit: [role('undo'), role('redo'), SEPARATOR, role('cut'), role('copy'), role('paste'), role('selectAll'), SEPARATOR]
}
const AFTER: Partial<Record<string, MenuItemConstructorOptions[]>> = {
  File: isMac ? [] : [SEPARATOR, { role: 'quit' }],
  View: [SEPARATOR, { role: 'zoomIn' }, { role: 'zoomOut' }, { role: 'resetZoom' }, { role: 'togglefullscreen' }]
}

/** Builds the native menu from the window's commands. */
export function showMenu(items: MenuItem[], choose: (id: string) => void): void {
  const menus = MENUS.map((label): MenuItemConstructorOptions => {
    const own = items
      .filter(({ menu }) => menu === label)
      .flatMap(({ id, label, keys, enabled, checked, group }, i, all): MenuItemConstructorOptions[] => [
        ...(i > 0 && all[i - 1].group !== group ? [SEPARATOR] : []),
        {
          id,
          label: label.replaceAll('&', '&&'),
          enabled,
          ...(checked !== undefined && { type: 'checkbox', checked }),
          // On macOS a shown accelerator is always live, and one without a modifier would take the key from text fields.
          accelerator:
            isMac && !keys?.includes('+') ? undefined : keys?.replace('Mod', 'CmdOrCtrl').replace('Arrow', ''),
          registerAccelerator: false,
          click: () => choose(id)
        }
      ])
    return { label, submenu: [...(BEFORE[label] ?? []), ...own, ...(AFTER[label] ?? [])] }
  })
  Menu.setApplicationMenu(Menu.buildFromTemplate(isMac ? [{ role: 'appMenu' }, ...menus] : menus))
}
