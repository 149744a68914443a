import { z } from 'zod'
import { defineCall, defineNotice } from './peer'

// What a window asks of the program that shows it: Electron's main process, or the web server.

/** Where to save a file. A browser fetches it from `download` once it is written. Null if the user cancels. */
export const chooseSavePath = defineCall<{ path: string; download?: string } | null>()(
  'host.savePath',
  z.object({ name: z.string().min(1).max(255), kind: z.string().max(100) })
)

/** Files that the program was started with or handed since, and that no window has opened yet. */
export const takeFiles = defineCall<string[]>()('host.takeFiles', z.void())
export const filesWaiting = defineNotice('host.filesWaiting')

/** The versions of what the host runs on, a line for each part. */
export const readRuntime = defineCall<string[]>()('host.runtime', z.void())

export const MENUS = ['File', 'Edit', 'Capture', 'View', 'Help'] as const

const menuItem = z.object({
  id: z.string().max(100),
  menu: z.enum(MENUS),
  /** Items of different groups are set apart. */
  group: z.number(),
  label: z.string().max(200),
  keys: z.string().max(40).optional(),
  enabled: z.boolean(),
  checked: z.boolean().optional()
})
export type MenuItem = z.infer<typeof menuItem>

export const THEMES = ['system', 'light', 'dark'] as const

// Only in Electron.
export const setMenu = defineCall()('host.setMenu', z.array(menuItem).max(200))
export const menuChosen = defineNotice<string>('host.menuChosen')
export const setNativeTheme = defineCall()('host.setTheme', z.enum(THEMES))
/** Asked of the window before it closes; false keeps it open. */
export const mayClose = defineCall<boolean>()('window.mayClose', z.void())

/** One of the background processes died and was started again. */
export const processRestarted = defineNotice<'engine' | 'links'>('host.restarted')
