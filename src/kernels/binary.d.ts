/** The compiled kernels, written by `npm run build`. */
export declare const base64: string;
