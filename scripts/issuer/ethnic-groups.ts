/** In the order of their codes in GB/T 3304, from 01 to 56. */
const NAMES = `
  汉 蒙古 回 藏 维吾尔 苗 彝 壮 布依 朝鲜
  满 侗 瑶 白 土家 哈尼 哈萨克 傣 黎 傈僳
  佤 畲 高山 拉祜 水 东乡 纳西 景颇 柯尔克孜 土
  达斡尔 仫佬 羌 布朗 撒拉 毛南 仡佬 锡伯 阿昌 普米
  塔吉克 怒 乌孜别克 俄罗斯 鄂温克 德昂 保安 裕固 京 塔塔尔
  独龙 鄂伦春 赫哲 门巴 珞巴 基诺`
  .trim()
  .split(/\s+/);

/** Codes by name, with and without 族. */
export const ETHNIC_GROUPS: Record<string, string> = Object.fromEntries(
  NAMES.flatMap((name, index) => [`${name}族`, name].map((word) => [word, String(index + 1).padStart(2, '0')])),
);
