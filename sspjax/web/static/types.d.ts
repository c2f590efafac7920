// What the server sends, and what the store holds. Days count from the plan's first, and times are periods.

export interface Problem {
  message: string;
  sheet?: string;
  row?: number;
  column?: string;
  cell?: string;
  likewise?: string[];
  rule?: string;
  employee?: string;
  days?: number[];
  answers?: Answer[];
}

export interface Answer {
  says: string;
}

export interface Status {
  id: string;
  name: string;
  workplace: string;
  state: "ready" | "solving" | "done" | "failed";
  search: "proven" | "close" | "mended" | "settled" | "unfinished" | null;
  revision: number;
  version: number;
  label: string;
  redo: number | null;
  published: number[];
  can_undo: boolean;
  has_roster: boolean;
  is_waiting: boolean;
  is_faulty: boolean;
  cost: number | null;
  lower_bound: number | null;
  problems: Problem[];
  trace: number[][];
  days_kept: number | null;
  priorities: Record<string, string>;
  locks: [string, number][];
  open_shifts: (Shift & { employee: string })[];
}

export interface Shift {
  day: number;
  start: number;
  end: number;
  type: string | null;
  post?: string;
  work: [number, number, string][];
}

export interface Person {
  name: string;
  hours: number;
  shifts_per_day: number;
  away: number[];
  shifts: Shift[];
}

export interface Day {
  title: string;
  date: string | null;
  start: number;
  end: number;
  is_weekend: boolean;
}

export interface Activity {
  name: string;
  colour: string;
  demand: number[];
  cover: number[];
}

export interface Grid {
  period_minutes: number;
  hours: string[];
  days: Day[];
  types: { name: string; start: string; end: string; posts: string[]; is_fixed: boolean; colour: string }[];
  activities: Activity[];
  people: Person[];
  staffing: { name: string; types: string[] | null; post: string | null; have: number[]; need: number[] }[];
  requests: { employee: string; day: number; name: string; is_granted: boolean }[];
  headline: [string, string][];
  missed_wishes: number;
  shares: { count: number; uneven: number };
  wages: number | null;
  cost: number;
  costs: Record<string, number>;
  violations: Problem[];
}

export interface Cell {
  employee: string;
  day: number;
}

export interface RuleInWords {
  name: string;
  sentence: string;
  people: string[];
  is_hard: boolean;
  weight: string;
  meaning?: string;
}

export interface Reading {
  faults: Problem[];
  warnings: Problem[];
  sentences: Record<string, RuleInWords>;
}

export interface Tables extends Reading {
  cells: Record<string, string[][]>;
  choices: Record<string, string[]>;
}

export interface TableEdit {
  table?: string;
  cells?: { row: number; column: string; text: string }[];
  remove?: number;
  answer?: Answer;
}

export interface Word {
  name: string;
  sentence: string;
  cells: string[];
  value: "number" | "amount" | "hours" | "shifts" | "who" | "text" | null;
  needs_value: boolean;
  usual_per: string;
  priority: string;
  is_always_a_must: boolean;
  meaning: string;
}

export interface Form {
  tables: Record<string, { title: string; hint: string; columns: string[] }>;
  titles: Record<string, string>;
  settings: Record<string, { title: string; example: string }>;
  suggested: Record<string, string[]>;
  words: Word[];
}

export interface Understood {
  first?: string;
  last: string;
  is_tables: boolean;
  people: Record<string, string[]>;
  rules: RuleInWords[];
  out_of_reach: string[];
  warnings: string[];
  limits?: string[];
  adjusted?: string[];
  guessed: string[];
  ignored: string[];
}

export interface Shortage {
  what: string;
  when: string;
  people: number;
  exception: string;
  suggestion:
    | (Cell & { start: string; end: string; type: string | null; post: string | null; breaks: string[] })
    | null;
  obstacles: Record<string, string[]>;
  remedies: string[];
}

export interface Findings {
  out_of_reach: string[];
  shortages: Shortage[];
  shares: { title: string; got: Record<string, number>; fair: Record<string, number> }[];
  wages: { when: string; wages: number; budget: number | null }[];
  service: { activity: string; target: number; overall: number; days: { level: number }[] }[];
  missed_wishes: Record<string, { employee: string | null; when: string; what: string }[]>;
}

export interface PersonsChanges {
  employee: string;
  days: { title: string; was: string; now: string }[];
}

export interface Listed {
  id: string;
  name: string;
  workplace: string;
  state: string;
  is_published: boolean;
  first: string | null;
  last: string | null;
}

export type Sums = Record<string, Record<string, number>>;

/** What screens ask the server for, beside the status and the grid. */
export interface Loaded {
  form: Form;
  plans: Listed[];
  understood: Understood;
  tables: Tables;
  findings: Findings;
  changes: { draft: PersonsChanges[]; published: PersonsChanges[] };
  versions: { number: number; label: string; cost: number | null }[];
  totals: { periods: (Listed & { people: Sums })[]; people: Sums };
}

export interface State {
  /** The parts of the address. */
  route: { id: string; tab: string; table: string };
  status: Status | null;
  grid: Grid | null;
  loaded: Partial<Loaded>;
  /** Why something could not be loaded. */
  refusals: Partial<Record<keyof Loaded, string>>;
  /** Edits of the tables that show already, and are on their way to the server. */
  unsaved: TableEdit[];
  /** Of the tables with the cell that is being typed. */
  trial: Reading | null;
  /** By table: blank columns that were asked for, and how many rows show. */
  addedColumns: Record<string, string[]>;
  rowsShown: Record<string, number>;
  dialog: { title: string; content: () => Child } | null;
  message: string;
  timeLimit: string;
  /** The date from which a solve may change a published roster. */
  changesFrom: string;
  day: number;
  /** In the roster: the row and day that Tab comes to, and the cell that is being moved. */
  focused: [number, number];
  held: Cell | null;
  /** Of a file that is being read, or was refused. */
  upload: { file: File; problems: Problem[] | null; answers: Answer[] } | null;
  compared: { number: number; grid: Grid } | null;
}

// deno-lint-ignore no-explicit-any
export type Props = Record<string, any>;
// deno-lint-ignore no-explicit-any
export type Component = (props: any) => Child;

export interface View {
  tag: string | Component;
  props: Props;
  children: Child[];
}

export type Child = View | string | number | boolean | null | undefined | Child[];
