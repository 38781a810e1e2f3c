"""Write readings.tsv, the pronunciations that differ from the first one that the `pinyin` crate gives a character.

Many characters have several pronunciations: 行 is xing by default, but hang in 银行. The table lists such characters
and words, so that a search in pinyin finds them.

    make_readings.py VARIANTS_TSV PINYIN_TXT PHRASES_JSON JIEBA_DICT > readings.tsv

PINYIN_TXT is pinyin-data/pinyin.txt in the `pinyin` crate, PHRASES_JSON is pypinyin's phrases_dict.json and
JIEBA_DICT is src/data/dict.txt in the `jieba-rs` crate.
"""

import argparse
import json
import sys
import unicodedata
from collections import Counter, defaultdict
from pathlib import Path

HEADER = """\
# Columns: a word folded by variants.tsv, then its toneless syllables (v for u with diaeresis).
# Rows apply by longest match from the left; other characters take their first reading in the pinyin crate 0.11.0.
# A longer row that only repeats the defaults is there to stop another row from matching across a word boundary.
# Made by make_readings.py, with a list of Lantai's own (MIT OR Apache-2.0).
# Source: pypinyin 0.55.0 phrases and pinyin-data 0.15.0, Copyright (c) 2016 mozillazg and others. Licence: MIT.
# Source: words chosen with the dictionary of jieba-rs 0.12.1, from jieba, Copyright (c) 2013 Sun Junyi. Licence: MIT.
"""

# The usual pronunciation of a character in catalogue titles, where that is not the crate's first.
DEFAULTS = """
长chang 佛fo 藏zang 都du 曾zeng 还huan 厦xia 壳qiao 似si 阇she 伽qie 栅shan 鹘hu 勒le 泊bo 薄bo 刹cha 粘nian 什shi
轧zha 卜bu 芘bi 着zhu 茄qie 椎zhui 肋lei 豉chi 龈yin 孱chan 傀kui 辗zhan 诘jie 啜chuo 隽jun 聒guo 铤ting 掺chan
"""

# Place, personal and reign names and catalogue terms, as `word:syllable,syllable`. They override the sources.
OWN = """
重庆:chong,qing 银行:yin,hang 厦门:xia,men 厦大:xia,da 蚌埠:beng,bu 六安:lu,an 六合区:lu,he,qu 番禺:pan,yu
乾隆:qian,long 乾嘉:qian,jia 雍乾:yong,qian 乾元:qian,yuan 乾陵:qian,ling 乾县:qian,xian 乾州:qian,zhou
乾安:qian,an 乾坤:qian,kun 乾清:qian,qing 乾宁:qian,ning 乾符:qian,fu 萧乾:xiao,qian 乾闼婆:qian,ta,po 著作:zhu,zuo
著述:zhu,shu 著录:zhu,lu 著者:zhu,zhe 著名:zhu,ming 名著:ming,zhu 专著:zhuan,zhu 论著:lun,zhu 编著:bian,zhu
原著:yuan,zhu 译著:yi,zhu 合著:he,zhu 遗著:yi,zhu 巨著:ju,zhu 土著:tu,zhu 显著:xian,zhu 著译:zhu,yi 会计:kuai,ji
财会:cai,kuai 会稽:kuai,ji 传记:zhuan,ji 自传:zi,zhuan 评传:ping,zhuan 列传:lie,zhuan 传略:zhuan,lve
小传:xiao,zhuan 别传:bie,zhuan 外传:wai,zhuan 左传:zuo,zhuan 正传:zheng,zhuan 僧传:seng,zhuan 易传:yi,zhuan
尼传:ni,zhuan 法师传:fa,shi,zhuan 大师传:da,shi,zhuan 人物传:ren,wu,zhuan 名人传:ming,ren,zhuan
英雄传:ying,xiong,zhuan 往生传:wang,sheng,zhuan 水浒传:shui,hu,zhuan 公羊传:gong,yang,zhuan 列女传:lie,nv,zhuan
神仙传:shen,xian,zhuan 西藏:xi,zang 青藏:qing,zang 大藏经:da,zang,jing 馆藏:guan,cang 收藏:shou,cang 珍藏:zhen,cang
典藏:dian,cang 藏书:cang,shu 藏品:cang,pin 藏本:cang,ben 所藏:suo,cang 旧藏:jiu,cang 院藏:yuan,cang 家藏:jia,cang
库藏:ku,cang 矿藏:kuang,cang 油藏:you,cang 气藏:qi,cang 成藏:cheng,cang 埋藏:mai,cang 贮藏:zhu,cang 储藏:chu,cang
冷藏:leng,cang 保藏:bao,cang 窖藏:jiao,cang 蕴藏:yun,cang 隐藏:yin,cang 鉴藏:jian,cang 藏画:cang,hua 入藏:ru,cang
宝藏:bao,zang 道藏:dao,zang 地藏:di,zang 三藏:san,zang 藏族:zang,zu 藏文:zang,wen 藏语:zang,yu 藏传:zang,chuan
藏区:zang,qu 藏经:zang,jing 沈阳:shen,yang 辽沈:liao,shen 京沈:jing,shen 沈北:shen,bei 沈从文:shen,cong,wen
沈括:shen,kuo 沈钧儒:shen,jun,ru 沈家本:shen,jia,ben 沈雁冰:shen,yan,bing 沈葆桢:shen,bao,zhen 沈约:shen,yue
沈周:shen,zhou 沈氏:shen,shi 沈丘:shen,qiu 沈德潜:shen,de,qian 沈尹默:shen,yin,mo 沈曾植:shen,zeng,zhi
曾国藩:zeng,guo,fan 曾国荃:zeng,guo,quan 曾纪泽:zeng,ji,ze 曾经:ceng,jing 不曾:bu,ceng 未曾:wei,ceng 单县:shan,xian
单于:chan,yu 解州:xie,zhou 乐清:yue,qing 乐亭:lao,ting 乐府:yue,fu 丽水:li,shui 铅山:yan,shan 蔚县:yu,xian
洪洞:hong,tong 东阿:dong,e 阿房宫:e,pang,gong 莘县:shen,xian 涡阳:guo,yang 涡河:guo,he 浚县:xun,xian 泌阳:bi,yang
牟平:mu,ping 中牟:zhong,mu 枞阳:zong,yang 歙县:she,xian 繁峙:fan,shi 长子县:zhang,zi,xian 尉犁:yu,li 龟兹:qiu,ci
吐蕃:tu,bo 月氏:yue,zhi 可汗:ke,han 大埔:da,bu 黄陂:huang,pi 监利:jian,li 荥阳:xing,yang 荥经:ying,jing
犍为:qian,wei 筠连:jun,lian 喀什:ka,shi 什邡:shi,fang 柞水:zha,shui 吴堡:wu,bu 瓦窑堡:wa,yao,bu 闵行:min,hang
莘庄:xin,zhuang 太行:tai,hang 东莞:dong,guan 大城县:dai,cheng,xian 召陵:shao,ling 罗布泊:luo,bu,po
梁山泊:liang,shan,po 湖泊:hu,po 镜泊湖:jing,po,hu 秘鲁:bi,lu 柏林:bo,lin 高句丽:gao,gou,li 朝阳:chao,yang
朝鲜:chao,xian 都江堰:du,jiang,yan 般若:bo,re 南无:na,mo 兰若:lan,re 伽利略:jia,li,lve 瑜伽:yu,jia 伽马:ga,ma
伽玛:ga,ma 迦叶:jia,she 地壳:di,qiao 校注:jiao,zhu 校释:jiao,shi 校勘:jiao,kan 校订:jiao,ding 校点:jiao,dian
点校:dian,jiao 校笺:jiao,jian 校证:jiao,zheng 校补:jiao,bu 校译:jiao,yi 辑校:ji,jiao 校准:jiao,zhun 校验:jiao,yan
校正:jiao,zheng 校核:jiao,he 校对:jiao,dui 校雠:jiao,chou 汇校:hui,jiao 重修:chong,xiu 重刊:chong,kan
重印:chong,yin 重订:chong,ding 重编:chong,bian 重刻:chong,ke 重校:chong,jiao 重构:chong,gou 重建:chong,jian
重组:chong,zu 重塑:chong,su 重读:chong,du 重纂:chong,zuan 重辑:chong,ji 多重:duo,chong 双重:shuang,chong
行业:hang,ye 央行:yang,hang 分行:fen,hang 支行:zhi,hang 总行:zong,hang 洋行:yang,hang 商行:shang,hang
行长:hang,zhang 行会:hang,hui 十三行:shi,san,hang 生长:sheng,zhang 增长:zeng,zhang 成长:cheng,zhang 部长:bu,zhang
局长:ju,zhang 县长:xian,zhang 市长:shi,zhang 省长:sheng,zhang 校长:xiao,zhang 院长:yuan,zhang 馆长:guan,zhang
厂长:chang,zhang 处长:chu,zhang 科长:ke,zhang 厅长:ting,zhang 所长:suo,zhang 乡长:xiang,zhang 镇长:zhen,zhang
区长:qu,zhang 村长:cun,zhang 会长:hui,zhang 家长:jia,zhang 队长:dui,zhang 组长:zu,zhang 首长:shou,zhang
长官:zhang,guan 长老:zhang,lao 长者:zhang,zhe 河长:he,zhang 董事长:dong,shi,zhang 委员长:wei,yuan,zhang
秘书长:mi,shu,zhang 调控:tiao,kong 调节:tiao,jie 调整:tiao,zheng 调适:tiao,shi 调制:tiao,zhi 调谐:tiao,xie
调速:tiao,su 调频:tiao,pin 调压:tiao,ya 调蓄:tiao,xu 空调:kong,tiao 协调:xie,tiao 给水:ji,shui 给排水:ji,pai,shui
供给:gong,ji 补给:bu,ji 目的:mu,di 贝壳:bei,ke 外壳:wai,ke 蛋壳:dan,ke 稻壳:dao,ke 壳聚糖:ke,ju,tang 栅栏:zha,lan
粘贴:zhan,tie 粘接:zhan,jie 刹车:sha,che 什么:shen,me 曝光:bao,guang 薄膜:bo,mo 畜牧:xu,mu 热轧:re,zha
冷轧:leng,zha 轧制:zha,zhi 轧机:zha,ji 轧钢:zha,gang 奏折:zou,zhe 年鉴:nian,jian 慰藉:wei,jie 狼藉:lang,ji
瞭望:liao,wang 彷徨:pang,huang 於菟:wu,tu 神祇:shen,qi 祇园:qi,yuan 祇树:qi,shu 僧祇:seng,qi 了解:liao,jie
了义:liao,yi 差异:cha,yi 参差:cen,ci 人参:ren,shen 丹参:dan,shen 角色:jue,se 率先:shuai,xian 还原:huan,yuan
大厦:da,sha 朝圣:chao,sheng 星宿:xing,xiu 反省:fan,xing 模具:mu,ju 模板:mu,ban 拓片:ta,pian 拓本:ta,ben
康乾盛世:kang,qian,sheng,shi 乾道年:qian,dao,nian 碑传集:bei,zhuan,ji 纪传体:ji,zhuan,ti 诗集传:shi,ji,zhuan
外传播:wai,chuan,bo 外传统:wai,chuan,tong 评传统:ping,chuan,tong 排行榜:pai,hang,bang 分行业:fen,hang,ye
分行为:fen,xing,wei 支行为:zhi,xing,wei 洋行政:yang,xing,zheng 洋行为:yang,xing,wei 商行政:shang,xing,zheng
商行为:shang,xing,wei 标的物:biao,di,wu 项目的:xiang,mu,de 地藏本:di,zang,ben 本校勘:ben,jiao,kan
本校注:ben,jiao,zhu 学校长:xue,xiao,zhang 省长沙:sheng,chang,sha 市长江:shi,chang,jiang 县长江:xian,chang,jiang
漯河:luo,he 厚朴:hou,po 弹塑性:tan,su,xing 甲壳:jia,qiao 行距:hang,ju 同行评:tong,hang,ping 音调:yin,diao
乐记:yue,ji 燕乐:yan,yue 乐学:yue,xue 乐书:yue,shu 昆曲:kun,qu 活着:huo,zhe 沿着:yan,zhe 随着:sui,zhe 跟着:gen,zhe
向着:xiang,zhe 带着:dai,zhe 朝着:chao,zhe 看着:kan,zhe 走着:zou,zhe 接着:jie,zhe 为着:wei,zhe 有着:you,zhe
本着:ben,zhe 意味着:yi,wei,zhe 无著:wu,zhuo 着力点:zhuo,li,dian 都是:dou,shi 都有:dou,you 还有:hai,you
南水北调:nan,shui,bei,diao 调水:diao,shui 藏经洞:cang,jing,dong 藏经阁:cang,jing,ge 藏经楼:cang,jing,lou
畜禽:chu,qin 矿长:kuang,zhang 露头:lu,tou 大堡礁:da,bao,jiao 伽蓝:qie,lan 阿弥陀:a,mi,tuo 阿弥陀佛:a,mi,tuo,fo
会计学:kuai,ji,xue 校本:xiao,ben 批校:pi,jiao 堡子:bu,zi 圩田:wei,tian
"""

# Dictionary words that get no row from the sources. Each has two pronunciations, or in titles is more often the end of
# one word followed by the start of another.
DROPPED = """
大城 大都 都会 都是 的当 的真 的的 中的 一的 之的 经传 传为 行家 行道 行当 行款 行规 行市 行间 行辈 行东 行货 一行
两行 同行 内行 外行 本行 成行 在行 各行 改行 单行 行话 行距 行数 行号 行子 行伍 重生 重光 重出 重文 重水 重名 重地
重头 重样 重行 重九 重五 重午 重围 重译 重利 重工 重金 重器 重载 长成 长大 长子 长相 长进 长得 长出 长上 长年 长房
长门 长亲 长物 学长 师长 军长 州长 年长 生还 道长 调人 调处 调教 暗藏 内藏 包藏 中藏 行藏 和面 和药 和泥 应和 相和
家地 特地 忽地 猛地 地的 大将 中将 上将 主将 将指 干将 乐正 乐山 和乐 大乐 安乐 着地 得了 了了 数数 系带 系上 说服
朝日 朝气 一朝 今朝 朝夕 三朝 朝会 朝发 下都 也都 全都 曾子 差事 公差 信差 解数 解送 起解 解元 单子 子都 大王 测度
频数 藏医 藏胞 古朴 浑朴 简朴 素朴 纯朴 诚朴 质朴 都柏林 洪都拉斯 大黄鱼 大堡礁 还款 漯河 杉木 褪色 褪去 解法 寻思
拼命 琢磨 雕琢 马尾 垫圈 查查 藤蔓 瓜蔓 便血 出血 吐血 咳血 尿血 换血 放血 流血 献血 一针见血 上行 中行 交行 农行
工行 建行 招行 换行 武行 车行 转行 雁行 道行 的哥 的士 的确 行情 排行 校本 校场 外长 排长 官长 工长 次长 段长 户长
里长 股长 总长 机长 台长 财长 课长 保长 司长 团长 站长 连长 发卡 字模 动弹 率性 率直 率真 相率 下调 调调 调经 调合
重提 重犯 点着 落下 出落 落子 亲家 女红 给与 工尺 立传 国乐 南乐 内省 没入 复没 骨殖 核儿 咱家 总得 非得 出差 当差
交差 属意 称心 审度 着数 着法 着意 暴晒 挺括 女角 角力 角斗 康干 干道 画传 全传 合传 纪传 碑传 集传 标的
"""

# A two-character word must be this frequent in jieba's dictionary to get a row from the sources.
MIN_FREQUENCY = 10

# A word must be this frequent in jieba's dictionary to get a row that only shields it from other rows. See `word_rows`.
SHIELD_FREQUENCY = 200

Syllables = tuple[str, ...]


def toneless(syllable: str) -> str:
    """`lǜ` becomes `lv`."""
    return unicodedata.normalize("NFD", syllable).replace("u\u0308", "v").encode("ascii", "ignore").decode()


def data_lines(path: Path) -> list[str]:
    """The lines of a file, without comments."""
    return [line for line in path.read_text("utf-8").splitlines() if line and not line.startswith("#")]


def pronounce(text: str, words: dict[str, Syllables], defaults: dict[str, str]) -> Syllables:
    """Pronounce a text as Lantai does, by the longest match from the left."""
    syllables: list[str] = []
    while text:
        word = next((text[:n] for n in (4, 3, 2) if text[:n] in words), text[0])
        syllables += words.get(word) or [defaults.get(word, "?")]
        text = text[len(word) :]
    return tuple(syllables)


def character_rows(folding: dict[int, str], crate: dict[str, list[str]]) -> dict[str, str]:
    """The rows for single characters.

    They are DEFAULTS, and the folded characters that the crate does not know. Each of those is pronounced like a
    character that folds to it.
    """
    rows = {
        target: crate[chr(code)][0] for code, target in folding.items() if target not in crate and chr(code) in crate
    }
    return rows | {row[0]: row[1:] for row in DEFAULTS.split() if crate[row[0]][0] != row[1:]}


def word_rows(known: dict[str, Syllables], frequency: Counter[str], defaults: dict[str, str]) -> dict[str, Syllables]:
    """The rows for words: those that shorter rows would mispronounce, and those that need a shield."""
    rows: dict[str, Syllables] = {}
    for word in sorted(known, key=len):
        if pronounce(word, rows, defaults) != known[word]:
            rows[word] = known[word]

    # In 社会计划, the row for 会计 (kuai ji) must not match across the two words. A row for 社会 shields against that,
    # since it matches first. But that row would be wrong where 社 ends a word and 会计 follows. So a shield is added
    # only if its word is at least as frequent as the rows that start with its last character.
    rivals: dict[str, int] = defaultdict(int)
    for word, syllables in rows.items():
        if len(word) == 2 and syllables[0] != defaults.get(word[0]):
            rivals[word[0]] = max(rivals[word[0]], frequency[word])
    for word, count in frequency.items():
        if len(word) == 2 and word not in rows and count >= max(SHIELD_FREQUENCY, rivals.get(word[1], sys.maxsize)):
            rows[word] = pronounce(word, {}, defaults)
    return rows


def main() -> None:
    """Write the table to standard output."""
    parser = argparse.ArgumentParser(description="Write readings.tsv to standard output.")
    for name in ("variants_tsv", "pinyin_txt", "phrases_json", "jieba_dict"):
        parser.add_argument(name, type=Path)
    args = parser.parse_args()

    folding = {ord(char): line[0] for line in data_lines(args.variants_tsv) for char in line[2:]}
    crate = {
        chr(int(code[2:-1], 16)): [toneless(syllable) for syllable in choices.split(",")]
        for code, choices, *_ in map(str.split, data_lines(args.pinyin_txt))
    }
    characters = character_rows(folding, crate)
    defaults = {char: choices[0] for char, choices in crate.items()} | characters

    entries = [line.split() for line in data_lines(args.jieba_dict)]
    written = {word: int(count) for word, count, _ in entries}
    names = {word for word, _, tag in entries if tag.startswith("nr")}
    phrases: dict[str, list[list[str]]] = json.loads(args.phrases_json.read_text("utf-8"))
    frequency: Counter[str] = Counter()
    known: dict[str, Syllables] = {}
    dropped = set(DROPPED.split())
    for word in sorted(written, key=written.__getitem__):  # Of spellings that fold alike, the commonest wins.
        folded = word.translate(folding)
        if not 2 <= len(word) <= 4 or folded in dropped or not all(char in crate for char in word):
            continue
        frequency[folded] += written[word]
        if word in phrases and len(phrases[word]) == len(word):
            known[folded] = tuple(toneless(choices[0]) for choices in phrases[word])
        elif word[0] == "沈" and len(word) == 3 and word in names and folded not in written:
            # The surname 沈 (shen) is folded to 沉, which is pronounced chen.
            known[folded] = ("shen", *pronounce(folded[1:], {}, defaults))
    # Where the two characters of a rare word stand together, they more often belong to two other words.
    known = {word: syllables for word, syllables in known.items() if len(word) > 2 or frequency[word] >= MIN_FREQUENCY}
    for word, syllables in (row.split(":") for row in OWN.split()):
        known[word.translate(folding)] = tuple(syllables.split(","))

    rows = {word: " ".join(syllables) for word, syllables in word_rows(known, frequency, defaults).items()} | characters
    sys.stdout.buffer.write((HEADER + "".join(f"{word}\t{rows[word]}\n" for word in sorted(rows))).encode())


if __name__ == "__main__":
    main()
