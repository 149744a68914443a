import type { BridgePortOptions } from '@shared/api/bridge'
import type { PortInfo } from '@shared/api/serial'
import type { LineSettings } from '@shared/capture/line-settings'
import { AdapterFields } from '../links/AdapterFields'
import { LineFields, PortInput } from '../sniff/SerialFields'
import { Field } from '../ui/Field'

interface Props {
  ports: PortInfo[] | undefined
  options: BridgePortOptions
  line: LineSettings
  /** Bytes pass unchanged, so the framing is the device's. */
  relayed: boolean
  onChange(options: BridgePortOptions): void
}

/** The serial port that the client of a bridge is on. */
export function ClientPortFields({ ports, options, line, relayed, onChange }: Props) {
  const set = (change: Partial<BridgePortOptions>) => onChange({ ...options, ...change })
  return (
    <fieldset className="proxy-port" aria-label="The client's side">
      <Field label="Client's port" hint="An adapter wired to the client, or the other end of its virtual port pair">
        <PortInput ports={ports} value={options.target} onChange={(target) => set({ target })} />
      </Field>
      <LineFields line={line} onChange={(changed) => set({ line: changed })} />
      <details className="links-more">
        <summary>{relayed ? 'Adapter' : 'Framing and adapter'}</summary>
        <div>
          <AdapterFields options={options} hasFraming={!relayed} onChange={set} />
        </div>
      </details>
    </fieldset>
  )
}
