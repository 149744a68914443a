import { MENUS } from '@shared/api/host'
import { allCommands } from '../app/commands'
import { Dialog } from '../ui/Dialog'
import { keysText } from '../ui/keys'
import { READER_KEYS } from './reader-keys'

const IN_LISTS = [
  { label: 'Move', keys: '↑ ↓ PgUp PgDn' },
  { label: 'Extend the Selection', keys: 'Shift+↑ ↓' },
  { label: 'First Frame', keys: 'Home' },
  { label: 'Last Frame, and Follow', keys: 'End' },
  { label: 'Fold or Unfold a Field', keys: '← →' },
  { label: 'Menu of a Frame or Field', keys: 'Shift+F10' }
]

const IN_VALUES = [
  { label: 'Plot', keys: 'Space' },
  { label: 'Name or Edit', keys: 'F2' },
  { label: 'Go to Its Frame', keys: 'Enter' }
]

const IN_EDITORS = [
  { label: 'Leave the Editor', keys: 'Tab' },
  { label: 'Mend a Pasted Checksum', keys: 'Mod+.' }
]

const IN_MANUAL = [
  { label: 'Search', keys: READER_KEYS.search },
  { label: 'Back', keys: READER_KEYS.back },
  { label: 'Forward', keys: READER_KEYS.forward }
]

export function ShortcutSheet({ onClose }: { onClose(): void }) {
  const sections = [
    ...MENUS.map((title) => ({ title, rows: allCommands().filter(({ menu, keys }) => menu === title && keys) })),
    { title: 'In Lists', rows: IN_LISTS },
    { title: 'In Values', rows: IN_VALUES },
    { title: 'In Editors', rows: IN_EDITORS },
    { title: 'In the Manual', rows: IN_MANUAL }
  ]
  return (
    <Dialog title="Keyboard shortcuts" width={960} onClose={onClose}>
      <div className="shortcuts">
        {sections.map(({ title, rows }) => (
          <section key={title}>
            <h3>{title}</h3>
            {rows.map(({ label, keys = '' }) => (
              <p key={label}>
                {label.replace('…', '')} <kbd>{keysText(keys)}</kbd>
              </p>
            ))}
          </section>
        ))}
      </div>
    </Dialog>
  )
}
