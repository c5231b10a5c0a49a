// The types of link.js, for the scripts that are type-checked.

export function ask(route: string, scenario: number, body: object): Promise<Response>;

export class Link {
  revision: number | null;
  queue: object[];
  trouble: string;
  sync(): Promise<void>;
}
