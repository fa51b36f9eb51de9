"""The names that people give to the columns of a dictionary."""

_HEADINGS = {
    "word": (
        "word words term terms entry token lemma keyword keywords phrase hotword từ คำ ពាក្យ "
        "词 词语 词条 词汇 单词 词组 关键词 詞 詞語 詞條 詞彙 單詞 關鍵詞 术语 術語 热词 熱詞 短语 短語 名称 名稱"
    ),
    "count": "count counts freq frequency weight 词频 频率 频次 次数 出现次数 权重 詞頻 頻率 頻次 次數 出現次數 權重",
    "tag": "tag tags pos class category 词性 标签 类别 詞性 標籤 類別",
    "reading": "reading readings pinyin pronunciation 拼音 读音 注音 讀音",
    "row": "id no no. number index row rank 序号 编号 排名 序號 編號",
}
COLUMNS = {heading: column for column, headings in _HEADINGS.items() for heading in headings.split()}
