import { NOTATION_SETTING, notationChanged } from '@shared/api/notation'
import { readSettings, settingsUnreadable, writeSetting } from '@shared/api/settings'
import type { Engine } from '../engine'

export default function settings(engine: Engine): void {
  const { peer, settings } = engine
  peer.handle(readSettings, () => {
    const { problem } = settings
    if (problem) peer.notify(settingsUnreadable, problem)
    return settings.all()
  })
  peer.handle(writeSetting, ({ key, value }) => {
    const written = settings.set(key, value)
    if (key === NOTATION_SETTING.key) {
      peer.notify(notationChanged, engine.notation)
      for (const capture of engine.captures.values()) capture.changed()
    }
    return written
  })
}
