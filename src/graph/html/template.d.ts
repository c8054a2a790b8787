/** The whole page, with `%TITLE%` and `%DATA%` still to be filled in. scripts/page.js makes it from `page/`. */
export declare const template: string
