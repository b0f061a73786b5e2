export function createBindings(): unknown;
