// The shapes that Dash and the server hand to the scripts in assets/.

type Json = Record<string, any>;

/** From `serve` in callbacks/wiring.py. */
interface Reply {
  result?: any;
  error?: { kind: "input" | "solver" | "server"; message: string; path: string };
  busy?: number;
}

/** The arguments of `view` in callbacks/wiring.py. */
interface ViewSettings {
  leads: boolean;
  pace: "drag" | "rest" | "release";
  pause: number;
  options: string[];
  when: Record<string, boolean | string[]>;
  without: string[];
  dims: string[];
}

/** The "config" store of callbacks/page.py. */
interface Config {
  examples: Record<string, Json>;
  models: string[];
  tasks: Record<string, string>;
  views: Record<string, ViewSettings>;
}

interface DashClientside {
  set_props(id: string | object, props: Json): void;
  callback_context: { inputs_list: { id: any }[]; triggered_id: any };
  no_update: unknown;
  PreventUpdate: unknown;
  [namespace: string]: any;
}

interface Window {
  dash_clientside: DashClientside;
  dash_component_api: { getLayout(id: string | object): { props: Json } | undefined; [more: string]: any };
  Plotly: any;
  React: any;
  ReactDOM: any;
}
