export const READER_KEYS = { back: 'Alt+ArrowLeft', forward: 'Alt+ArrowRight', search: 'Mod+F' }
